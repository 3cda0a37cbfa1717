"""Guessing the weights of the sum that a diagram stands for, and proving them."""
