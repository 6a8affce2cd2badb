"""What is known of one image of a page: each question is answered here, once."""
