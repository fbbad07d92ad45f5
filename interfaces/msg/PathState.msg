# A robot's answer to ReleasedPath: after each one, when `driving` changes, and once a second.

uint64 run                  # 0 if it has had none
uint64 points               # how many of that run it has had
bool paused
bool driving                # it has not come to rest on the last of them
