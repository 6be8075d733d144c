"""Who a row is about: rosters, columns of people, and matching them."""
