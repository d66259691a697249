"""What the oximeter shows: desaturations, and the respiratory events behind them."""
