"""The Celery message that makes an idle worker claim jobs.

A message names no job: whoever gets it claims the job whose turn it is. So a duplicate is
harmless, the order is the store's to decide, and a lost message cannot strand a job behind a queue
that never empties.

Celery's own `send_task` cannot join the script that stores a job, and a full Redis refuses it.
"""

import uuid

from mincover_worker.store.records import to_json

TASK = "mincover.run_queued_jobs"


def written_message() -> str:
    """A message as it lies in the queue, for a script to push."""
    message_id = str(uuid.uuid4())
    return to_json(
        {
            "headers": {"lang": "py", "task": TASK, "id": message_id},
            "properties": {"delivery_tag": message_id, "delivery_info": {}},
            "content-type": "application/json",
            "content-encoding": "utf-8",
            "body": "[[], {}, {}]",
        }
    )
