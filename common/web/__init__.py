"""What all pages share: access, forms, lists and exports."""
