"""The opening notebook."""

from .shared.toolkit import Answer, Mistake, Questions


def questions() -> Questions:
    ringed, alive = 80, 20
    died, hint = ringed - alive, "Divide the part by the whole."
    mistakes = [
        Mistake(
            "died for survived",
            "That is the proportion that died.",
            *(died / ringed, 100 * died / ringed),
        ),
        Mistake("ratio upside down", f"That is the ratio upside down. {hint}", ringed / alive),
        Mistake("count for proportion", f"That is a number of chicks. {hint}", alive, died, ringed),
        Mistake(
            "wrong whole",
            "That is the number of survivors divided by the number that died, or by the two given "
            "numbers added together. Divide by the number that were marked, which already "
            "includes the survivors.",
            *(alive / died, alive / (ringed + alive)),
        ),
    ]
    return {"survival": Answer(alive / ringed, hint, mistakes)}
