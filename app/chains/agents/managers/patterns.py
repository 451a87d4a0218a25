"""The distributor manager's reading of a partner's orders."""

import numpy as np

from app.chains.schemas import BuyingPattern
from app.chains.state.chain_state import ChainState, Partner
from app.chains.state.network import Cell


def buying_patterns(state: ChainState, partner: Partner) -> list[BuyingPattern]:
    network, patterns = state.network, []
    for product in partner.products:
        past = [partner.history.get(product, {}).get(period, 0.0) for period in state.closed]
        series = np.array([*past, *(network.ordered(Cell(partner.site, product, each)) for each in network.periods)])
        if len(ordered := np.flatnonzero(series)) > 0:
            patterns.append(
                BuyingPattern(
                    product=product,
                    orders=len(ordered),
                    mean=series.mean(),
                    variability=series.std() / series.mean(),
                    interval=np.diff(ordered).mean() if len(ordered) > 1 else None,
                    trend=round(np.polyfit(np.arange(len(series)), series, 1)[0], 9) if len(series) > 1 else 0.0,
                )
            )
    return patterns
