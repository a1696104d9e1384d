"""Each target is a module with `seeds()`, and `check(data)`, which raises if it finds a fault."""

TARGETS = ("scanners", "drivers", "elm327", "link", "requests", "record", "trace", "qr")
