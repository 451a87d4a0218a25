"""The routes of chains, and the functions behind them."""
