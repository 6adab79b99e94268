"""Where data rests: the journal, the series stores, sealed segments and the ledger."""
