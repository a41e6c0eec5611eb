from .building.matrix import from_matrix as from_matrix
from .building.rule import MAX_STATES as MAX_STATES, grown as grown
from .clocks.declared import Clock as Clock
from .clocks.laws import (
    LAWS as LAWS,
    Atoms as Atoms,
    Deterministic as Deterministic,
    Law as Law,
    Named as Named,
)
from .errors import (
    ModelError as ModelError,
    NoClosedForm as NoClosedForm,
    Place as Place,
    Unsupported as Unsupported,
    listing as listing,
    unknown as unknown,
)
from .expressions.conditions import COMPARISONS as COMPARISONS, Condition as Condition
from .expressions.expression import (
    EXTREMES as EXTREMES,
    FUNCTIONS as FUNCTIONS,
    OF_TIME as OF_TIME,
    OPERATORS as OPERATORS,
    Expression as Expression,
    Query as Query,
    Step as Step,
    as_fraction as as_fraction,
    compiled as compiled,
    in_order as in_order,
    parse as parse,
)
from .expressions.rows import is_whole as is_whole, values_of as values_of
from .expressions.syntax import (
    MAX_LENGTH as MAX_LENGTH,
    PATH as PATH,
    Node as Node,
    Token as Token,
    tokens as tokens,
    tree as tree,
)
from .graph import Graph as Graph, adjacency as adjacency
from .measures import (
    Accumulating as Accumulating,
    Count as Count,
    FirstFailure as FirstFailure,
    Mean as Mean,
    Measure as Measure,
    TimeIn as TimeIn,
    declaration as declaration,
)
from .names import ALIASES as ALIASES, resolve as resolve
from .process import CHANGING as CHANGING, quietly as quietly, without_gc as without_gc
from .rewards import (
    Reward as Reward,
    basic_reward as basic_reward,
    in_states as in_states,
    reward as reward,
)
from .scope import as_column as as_column
from .system import (
    System as System,
    checked_times as checked_times,
    counting_steps as counting_steps,
)
from .transitions import Transition as Transition
from .values import (
    Floats as Floats,
    Indices as Indices,
    Mask as Mask,
    Number as Number,
    Points as Points,
    Rounded as Rounded,
    Values as Values,
    as_decimal as as_decimal,
    as_floats as as_floats,
    as_number as as_number,
    carefully as carefully,
    distinct as distinct,
    long_decimals as long_decimals,
    positions as positions,
    quickly as quickly,
)
