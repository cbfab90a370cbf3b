"""explore.html: the page on which readers put their own questions to the publishable table."""
