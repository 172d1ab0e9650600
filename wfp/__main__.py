"""`python -m wfp`."""

from wfp.cli.main import main

if __name__ == "__main__":
    main()
