"""The firmware in a process of its own, and what passes between the rig and any board."""
