"""Loops over people, which run as plain Python until Numba would be quicker.

Some work is sequential: following a linked list, or looking until someone is found. NumPy needs
many calls for it, however few the people, and a short clock pays for them at every step. A kernel
gives the same result compiled or not, so small runs never wait for Numba.
"""

from .kernel import Kernel

__all__ = ["Kernel"]
