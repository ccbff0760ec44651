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
  0  done (check: structurally controllable; with --values, with its own values)
  1  not controllable (check), or no proposal is possible (propose);
     with --values, also where the values left the answer open
  2  bad input
  3  the time limit passed before any proposal was found
  4  structctrl crashed, or could not write its output"""
