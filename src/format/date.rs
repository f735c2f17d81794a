//! DOS dates: local time to two seconds, from 1980 to 2107 (APPNOTE 4.4.6).
//!
//! From the top bit down, the date has 7 bits of years since 1980, 4 of month and 5 of day. The
//! time has 5 bits of hour, 6 of minute, and 5 of seconds halved. On a target with no time zones,
//! local time is UTC.

use std::fmt;
use std::time::SystemTime;

use chrono::{DateTime, Datelike, Local, NaiveDate, NaiveDateTime, TimeDelta, TimeZone, Timelike};

const FIRST_YEAR: u16 = 1980;

/// A date and time as a ZIP header holds it: in no stated time zone, and possibly impossible.
///
/// It displays its fields as they are, such as `1989-03-15T12:00:30` or `1980-00-00T00:00:00`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DosDateTime {
    pub(crate) date: u16,
    pub(crate) time: u16,
}

impl DosDateTime {
    const EARLIEST: Self = Self { date: 1 << 5 | 1, time: 0 };
    const LATEST: Self = Self { date: 127 << 9 | 12 << 5 | 31, time: 23 << 11 | 59 << 5 | 29 };

    /// This date and time with the second rounded down to an even one, or `None` if it does not
    /// exist or is out of range.
    pub fn new(year: u16, month: u8, day: u8, hour: u8, minute: u8, second: u8) -> Option<Self> {
        let day = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())?;
        Self::from_calendar(day.and_hms_opt(hour.into(), minute.into(), second.into())?)
    }

    /// The nearest DOS time to `moment` in the local time zone.
    pub fn from_system_time(moment: SystemTime) -> Self {
        let Ok(since_1970) = moment.duration_since(SystemTime::UNIX_EPOCH) else {
            return Self::EARLIEST;
        };
        let seconds = i64::try_from(since_1970.as_secs()).unwrap_or(i64::MAX);
        // Far enough past 2107 for any time zone, and far within the calendar's range.
        let local = DateTime::from_timestamp(seconds.min(1 << 33), 0)
            .map(|utc| utc.with_timezone(&Local).naive_local());
        match local {
            Some(local) if local.year() < FIRST_YEAR.into() => Self::EARLIEST,
            _ => local.and_then(Self::from_calendar).unwrap_or(Self::LATEST),
        }
    }

    fn from_calendar(moment: NaiveDateTime) -> Option<Self> {
        let years = u32::try_from(moment.year() - i32::from(FIRST_YEAR)).ok()?;
        let date = years << 9 | moment.month() << 5 | moment.day();
        let time = moment.hour() << 11 | moment.minute() << 5 | (moment.second() / 2);
        Some(Self { date: date.try_into().ok()?, time: time.try_into().ok()? })
    }

    /// The year.
    pub fn year(self) -> u16 {
        FIRST_YEAR + (self.date >> 9)
    }

    /// The month, from 0 to 15.
    pub fn month(self) -> u8 {
        (self.date >> 5 & 15) as u8
    }

    /// The day, from 0 to 31.
    pub fn day(self) -> u8 {
        (self.date & 31) as u8
    }

    /// The hour, from 0 to 31.
    pub fn hour(self) -> u8 {
        (self.time >> 11) as u8
    }

    /// The minute, from 0 to 63.
    pub fn minute(self) -> u8 {
        (self.time >> 5 & 63) as u8
    }

    /// The second, from 0 to 62.
    pub fn second(self) -> u8 {
        (self.time & 31) as u8 * 2
    }

    /// Whether the calendar has such a date and time.
    pub fn is_valid(self) -> bool {
        let day =
            NaiveDate::from_ymd_opt(self.year().into(), self.month().into(), self.day().into());
        day.is_some() && self.hour() < 24 && self.minute() < 60 && self.second() < 60
    }

    fn nearest_real(self) -> NaiveDateTime {
        let (year, month) = (self.year().into(), self.month().clamp(1, 12).into());
        let on = |day: u8| NaiveDate::from_ymd_opt(year, month, day.into());
        let [hour, minute, second] = [(self.hour(), 23), (self.minute(), 59), (self.second(), 59)]
            .map(|(field, most)| u32::from(field.min(most)));
        let day = (1..=self.day().max(1)).rev().find_map(on);
        day.and_then(|day| day.and_hms_opt(hour, minute, second)).unwrap_or_default()
    }

    /// The moment that this is in the local time zone. An impossible field counts as the nearest
    /// possible value.
    pub fn to_system_time(self) -> SystemTime {
        let wall_clock = self.nearest_real();
        let at = |wall_clock| Local.from_local_datetime(&wall_clock).earliest();
        // DOS knew nothing of the hour that daylight saving skips.
        let local = at(wall_clock).or_else(|| at(wall_clock + TimeDelta::hours(1)));
        local.map_or_else(|| wall_clock.and_utc().into(), SystemTime::from)
    }
}

impl Default for DosDateTime {
    /// The start of 1980.
    fn default() -> Self {
        Self::EARLIEST
    }
}

impl fmt::Display for DosDateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:02}-{:02}", self.year(), self.month(), self.day())?;
        write!(f, "T{:02}:{:02}:{:02}", self.hour(), self.minute(), self.second())
    }
}

impl fmt::Debug for DosDateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
