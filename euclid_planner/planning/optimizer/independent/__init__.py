"""Seeds and timetables for robots that each have their own clock."""
