# %% [markdown]
# # The book's rivers
#
# Look at a river before you model it. These seven come with the book, and each teaches something
# else. A plot of flow against time is a *hydrograph*. The [data page](../../docs/data.md) gives the
# sources and the cautions.

# %%
import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import number, prose, show


# %%
def introduce(name: str, caption: str, period: slice = slice(None)) -> None:
    record = hl.load_record(name)
    flow, units = record["flow"], record.attrs["units"]["flow"]
    show.figure(
        name,
        plots.hydrograph(record.loc[period], ax=plots.panels(height=2.4)),
        caption,
        alt=f"The flow of the {record.attrs['name']} against time.",
        shows=f"{'the' if period == slice(None) else 'part of the'} record of "
        f"{prose.period(record)}. Its mean is {number(flow.mean())} {units}, and its highest value "
        f"is {number(flow.max() / flow.mean())} times that. From one {prose.step(record)} to the "
        f"next, the correlation is {stats.acf(flow, 1)[1]:.2f}.",
    )


# %% [markdown]
# ## Year by year
#
# **The Zayandehrud** rises in the Zagros Mountains of Iran, and flows east past Isfahan to end in a
# wetland. About 4,200 km² drain to its dam. The record is *naturalised*: water that tunnels bring
# in has been taken out, and water that is drawn off upstream has been put back. It is short, as
# most annual records are.

# %% tags=["plumbing"]
introduce(
    "zayandehrud", "The inflow to the Zayandehrud dam. Wet and dry years come in runs."
)

# %% [markdown]
# **The Nile** at Aswan is fed by the summer rains of Ethiopia and by the lakes of East Africa. Its
# record is a classic of statistics, because its level drops near 1898. A model with one fixed mean
# cannot follow that.

# %% tags=["plumbing"]
introduce("nile", "The Nile's annual volume. It is lower after 1898.")

# %% [markdown]
# **The Delaware** at Trenton, New Jersey, drains a large, humid basin with rain in every season. It
# has little memory from one year to the next, and so is a hard test of any annual forecast.

# %% tags=["plumbing"]
introduce(
    "delaware", "The Delaware's annual mean flow, with a long drought in the 1960s."
)

# %% [markdown]
# ## Month by month
#
# **Flat Brook** is a small tributary of the Delaware. Its flow is high in early spring, and low in
# late summer, when the trees use most of the rain. The season is the first thing to model.

# %% tags=["plumbing"]
introduce(
    "flat-brook-monthly",
    "Ten years of Flat Brook. Each has a similar shape.",
    slice("1990", "1999"),
)

# %% [markdown]
# ## Day by day
#
# **The Leaf River** drains 1,949 km² of humid, lowland Mississippi. Rain drives it, and a flood
# takes a few days to rise and a week or more to fall. Hydrologists have tested models on it for
# decades. The rain hangs from the top of the plot.

# %% tags=["plumbing"]
introduce(
    "leaf-river",
    "A year on the Leaf. Winter storms make floods, and summer storms hardly show.",
    slice("1979-10", "1980-09"),
)

# %% [markdown]
# **The Au Saumon**, in Québec, stores its winter precipitation as snow. Its main flood comes with
# the thaw, so a model needs the temperature. Its flow is given as a depth of water over the basin.

# %% tags=["plumbing"]
introduce(
    "au-saumon",
    "A year on the Au Saumon. The spring flood needs no rain.",
    slice("1996-10", "1997-09"),
)

# %% [markdown]
# ## Hour by hour
#
# **The Black River** drains 255 km² of tropical Queensland. It is often dry, and a storm can raise
# it within hours. Such a river is called *flashy*. A few floods hold nearly all that a model can
# learn, and the next may be larger than any of them.

# %% tags=["plumbing"]
introduce(
    "black-river",
    "Three years on the Black River. Nearly all its water comes in a few floods.",
)

# %% [markdown]
# Two more sets have to be downloaded: the South Fork Kentucky, a daily river near one paper's own
# gauge, and [a sample of 60 rivers](../rivers/method.ipynb). One paper also uses two series that
# are not rivers, daily births and monthly airline passengers.
