# What the board runs. `puc device install` reads this file, and so can a MicroPython build that
# freezes the firmware into its image (FROZEN_MANIFEST).

include("$(PORT_DIR)/boards/manifest.py")

require("ssd1306")
require("neopixel")
require("onewire")
require("ds18x20")

package("puc_core", base_path="../shared", opt=3)
package("puc_firmware", opt=3)
