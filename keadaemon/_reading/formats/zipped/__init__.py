"""Formats that are XML in a zip archive: .docx, .odt, .pptx and EPUB."""
