"""Built-in and published figures: the UN's, the UK's, the paper's, and an invented country's."""
