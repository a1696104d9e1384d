"""Reads logs from other equipment as people save them."""
