"""`python -m ctp_lab` is the `ctp` command."""

from ctp_lab.cli import main

if __name__ == "__main__":
    main(prog_name="ctp")
