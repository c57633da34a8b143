"""PDFs, with their fonts, images and charts."""
