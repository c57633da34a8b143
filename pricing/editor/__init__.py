"""The tariff editor: forms for the tariff file, their live preview, and versions."""
