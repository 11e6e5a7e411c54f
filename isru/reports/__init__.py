"""Turn a saved plan, hedge or sweep into one web page."""
