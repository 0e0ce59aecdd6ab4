"""Our own clause learning, which takes groups, knapsacks and sums as they are."""
