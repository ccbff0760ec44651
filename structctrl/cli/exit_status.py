"""The exit statuses, on which users' scripts rely."""

DONE = 0
ANSWER_IS_NO = 1
BAD_INPUT = 2  # argparse ends with the same status.
OUT_OF_TIME = 3
CRASHED = 4

# A shell reports 128 plus the signal's number for a program that a signal ended.
INTERRUPTED = 130  # SIGINT
BROKEN_PIPE = 141  # SIGPIPE

HELP = """exit status:
  0  done (check: structurally controllable; with --values, with its own values;
     verify: every requirement is met)
  1  not so, or left undecided (check --values, verify); nothing will do (propose, choose)
  2  bad input
  3  the time limit passed before any proposal or set of parts was found
  4  structctrl crashed, or could not write its output"""
