"""How much one call may make. More is refused before anything changes."""

MAX_COPIES = 100_000
MAX_KEYS = 10_000_000
LAST_FRAME = 1_048_574  # Blender's own limit, on either side of zero.
FLOAT32_MAX = 3.4e38  # Just under the largest number that Blender can store.


def check_copies(count: int, objects: int) -> None:
    """Refuse a count below 1, or more than MAX_COPIES new objects."""
    if count < 1:
        raise ValueError(f"count: expected at least 1 copy, got {count}")
    if count * objects > MAX_COPIES:
        raise ValueError(
            f"count: expected at most {MAX_COPIES:,} new objects, got {count * objects:,}"
        )


def check_frames(start: int, end: int) -> None:
    """Refuse a range that is empty, backward, or outside Blender's timeline."""
    if end <= start:
        raise ValueError(f"end: expected a frame after the start frame {start}, got {end}")
    if max(-start, end) > LAST_FRAME:
        raise ValueError(f"expected frames within ±{LAST_FRAME:,}, got {start} to {end}")


def check_keys(objects: int, times: int) -> None:
    """Refuse work that could take more than MAX_KEYS keys, at seven channels an object."""
    if objects * times * 7 > MAX_KEYS:
        raise ValueError(
            f"expected at most {MAX_KEYS:,} keys, got {objects * times * 7:,} "
            f"({objects:,} objects, {times:,} key times, 7 channels): use fewer objects or frames"
        )
