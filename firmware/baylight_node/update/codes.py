"""The numbers in an update's frames. Every later gateway must go on understanding them."""

IMAGE = "update.bin"

QUERY, BEGIN, CHUNK, INSTALL, CONFIRM = range(5)
IDLE, RECEIVING, INSTALLING, ON_TRIAL, ROLLED_BACK = range(5)
NO_ERROR, MALFORMED, NOT_SIGNED, OUT_OF_TURN = range(4)
TOO_BIG, DAMAGED, WRONG_FORMAT, FLASH_FAILED = range(4, 8)


class UpdateError(Exception):
    """Its one argument is the error's number."""
