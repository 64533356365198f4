"""The two kinds of recording, cleaned: centrelines, and logs of joint angles. Each gives the motion of a body."""
