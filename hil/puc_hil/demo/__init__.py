"""The rig as the demos use it, with a person at the keyboard."""
