from georel.runner.cli import main

raise SystemExit(main())
