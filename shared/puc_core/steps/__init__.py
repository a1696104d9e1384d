"""The steps that a live test is made of."""
