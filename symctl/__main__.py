"""`python -m symctl`."""

from symctl.cli.main import main

if __name__ == "__main__":
    main()
