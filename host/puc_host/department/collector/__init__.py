"""The department's end: checks what stations send, keeps it, and gives receipts."""
