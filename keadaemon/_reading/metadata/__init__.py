"""What a document says of itself: its title, its keywords and so on."""
