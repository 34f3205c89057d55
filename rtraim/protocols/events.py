"""What every decoder gives, and all that the pipeline takes."""

from rtraim.gnss.observations import Epoch
from rtraim.gnss.receiver import Indication, ReceiverFix
from rtraim.navigation.records import NavigationRecord, Page

Event = Epoch | Page | NavigationRecord | ReceiverFix | Indication
