"""Publishers and subscriptions for whole fleets."""
