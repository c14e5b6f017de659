"""Tables of images: text in rows and columns, Lenstool's lists, and data frames."""
