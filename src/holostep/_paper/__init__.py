"""Noreen and Olaussen's routine: one sum at a fixed precision, with an estimated error."""
