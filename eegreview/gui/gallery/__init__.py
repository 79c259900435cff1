"""The gallery: events as a grid of cards under group headings, decided one by one or together."""
