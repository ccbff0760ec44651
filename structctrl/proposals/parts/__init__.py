"""`choose_parts`: the cheapest parts that meet the requirements, or the most authority within a budget."""
