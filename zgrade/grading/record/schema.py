"""The record's tables. To change them, add a step to MIGRATIONS; never edit a released one."""

_FIRST = (
    # Everything that is appended belongs to an action, and counts until that action is undone.
    """CREATE TABLE actions (
        id INTEGER PRIMARY KEY,
        author TEXT NOT NULL,
        via TEXT NOT NULL,
        at REAL NOT NULL,
        summary TEXT NOT NULL,
        undoes INTEGER REFERENCES actions
    )""",
    # An action's last row counts: a file is matched to students again when aliases change.
    """CREATE TABLE downloads (
        id INTEGER PRIMARY KEY,
        action INTEGER NOT NULL REFERENCES actions,
        whole INTEGER NOT NULL,
        digest TEXT NOT NULL,
        notes TEXT NOT NULL,
        original BLOB NOT NULL
    )""",
    """CREATE TABLE submissions (
        id INTEGER PRIMARY KEY,
        action INTEGER NOT NULL REFERENCES actions,
        download INTEGER REFERENCES downloads,
        student TEXT NOT NULL,
        content TEXT NOT NULL
    )""",
    """CREATE TABLE decisions (
        id INTEGER PRIMARY KEY,
        action INTEGER NOT NULL REFERENCES actions,
        kind TEXT NOT NULL,
        name TEXT NOT NULL,
        value TEXT NOT NULL
    )""",
    """CREATE TABLE cache (
        digest TEXT PRIMARY KEY, grader TEXT NOT NULL, value TEXT NOT NULL
    ) WITHOUT ROWID""",
    "CREATE TABLE memos (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "INSERT INTO memos VALUES ('identity', '\"' || lower(hex(randomblob(8))) || '\"')",
    """CREATE TABLE markers (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL,
        secret_digest TEXT NOT NULL UNIQUE,
        invited REAL NOT NULL,
        revoked REAL
    )""",
    """CREATE TABLE claims (
        seat TEXT PRIMARY KEY, marker TEXT NOT NULL, ref TEXT NOT NULL, until REAL NOT NULL
    )""",
)

# Hand-ins and the LMS. These rows change in place, and no mark depends on them.
_SECOND = (
    """CREATE TABLE checks (
        student TEXT NOT NULL,
        problem TEXT NOT NULL,
        count INTEGER NOT NULL,
        PRIMARY KEY (student, problem)
    )""",
    "CREATE TABLE links (id TEXT PRIMARY KEY, content TEXT NOT NULL)",
    "CREATE TABLE members (id TEXT PRIMARY KEY, content TEXT NOT NULL)",
    "CREATE TABLE deliveries (id TEXT PRIMARY KEY, content TEXT NOT NULL)",
)

# The statements that lead to each version of the schema, from 1.
MIGRATIONS: tuple[tuple[str, ...], ...] = (_FIRST, _SECOND)
