from puc_host.cli import main

raise SystemExit(main())
