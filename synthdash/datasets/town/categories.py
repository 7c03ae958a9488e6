"""The categories of the town's attributes. While drawing, a category is its position here."""

TYPES = ("single", "couple", "couple_with_children", "single_parent", "other")
SINGLE, COUPLE, COUPLE_WITH_CHILDREN, SINGLE_PARENT, UNRELATED = range(5)

TENURES = ("owner", "private_rent", "social_rent")
OWNER, PRIVATE_RENT, SOCIAL_RENT = range(3)

ROLES = ("head", "partner", "child", "other")
HEAD, PARTNER, CHILD, OTHER = range(4)

ACTIVITIES = ("employed", "unemployed", "student", "retired", "inactive")
EMPLOYED, UNEMPLOYED, STUDENT, RETIRED, INACTIVE = range(5)

EDUCATIONS = ("none", "primary", "secondary", "higher")
NO_EDUCATION, PRIMARY, SECONDARY, HIGHER = range(4)

ADULT_AGE = 18
OLDEST_AGE = 99
AGE_CLASSES = ("0-17", "18-29", "30-44", "45-64", "65+")
AGE_CLASS_STARTS = (18, 30, 45, 65)  # of every class but the first

CATEGORIES = {
    "type": TYPES,
    "tenure": TENURES,
    "dwelling": ("flat", "house"),
    "cars": ("0", "1", "2+"),
    "role": ROLES,
    "age_class": AGE_CLASSES,
    "sex": ("female", "male"),
    "activity": ACTIVITIES,
    "education": EDUCATIONS,
}
