# One zone of a coordinator. A building opens a door that is wanted, and may shut one that has
# nobody inside.

string name
bool closed
string[] inside             # the robots that are in it, or too near for a door to shut
string[] wanted_by          # those that would pass it if it were open, the nearest first
