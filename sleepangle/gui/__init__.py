"""All that needs Qt: the window with its places, the plots and the PDF reports."""
