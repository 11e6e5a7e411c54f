"""Why a campaign has no plan, and what change would give it one."""
