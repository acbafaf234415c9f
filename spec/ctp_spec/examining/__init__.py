"""Running the tests of one claim in workers, and confirming a failure in a fresh process."""
