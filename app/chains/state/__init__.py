"""What the API and the agents share: the tables, the network and the message log."""
