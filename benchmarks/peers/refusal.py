"""How a peer declines a case."""


class Unsuitable(Exception):
    """The peer does not solve this problem."""
