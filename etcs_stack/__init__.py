"""What both ends of the ETCS radio link share."""
