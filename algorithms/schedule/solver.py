def bound_schedule(*a):
    raise NotImplementedError


def solve_schedule(*a):
    raise NotImplementedError
