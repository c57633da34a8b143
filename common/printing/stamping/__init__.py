"""Fast PDFs for many recipients.

WeasyPrint lays out the fixed pages once. Each recipient's text is drawn straight onto them, and
all recipients of a file share the fixed pages' objects.
"""
