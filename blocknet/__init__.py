"""A networked simulator of Siemens & Halske block working."""
