"""What the suite rbc-acceptance needs in order to judge someone else's RBC on their own line."""
